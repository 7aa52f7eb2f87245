// A QuickFIX initiator that check.py drives. Usage: initiator SETTINGS
// It reads `send FIELDS`, `logout`, `logon` and `skip`, and writes each message and change of state.
#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/SocketInitiator.h>
#include <unistd.h>

#include <iostream>
#include <mutex>
#include <sstream>

namespace {

void say(const std::string& line) {
  static std::mutex mutex;
  std::lock_guard<std::mutex> lock(mutex);
  std::cout << line << std::endl;
}

class Client : public FIX::Application {
 public:
  explicit Client(const FIX::Dictionary& settings) : settings_(settings) {}

 private:
  void onCreate(const FIX::SessionID&) override {}
  void onLogon(const FIX::SessionID&) override { say("logon"); }
  void onLogout(const FIX::SessionID&) override { say("logout"); }

  void toAdmin(FIX::Message& message, const FIX::SessionID&) override {
    if (message.getHeader().getField(35) == "A" && settings_.has("Username")) {
      message.setField(553, settings_.getString("Username"));
      message.setField(554, settings_.getString("Password"));
    }
    say("out " + message.toString());
  }
  void toApp(FIX::Message& message, const FIX::SessionID&) noexcept override {
    say("out " + message.toString());
  }
  void fromAdmin(const FIX::Message& message, const FIX::SessionID&) noexcept override {
    say("in " + message.toString());
  }
  void fromApp(const FIX::Message& message, const FIX::SessionID&) noexcept override {
    say("in " + message.toString());
  }

  const FIX::Dictionary& settings_;
};

FIX::Message compose(std::istream& fields) {
  FIX::Message message;
  for (std::string field; std::getline(fields >> std::ws, field, '|');) {
    const int tag = std::stoi(field);
    const std::string value = field.substr(field.find('=') + 1);
    if (tag == 336) {
      FIX::Group group(386, 336);
      group.setField(tag, value);
      message.addGroup(group);
    } else if (FIX::Message::isHeaderField(tag)) {
      message.getHeader().setField(tag, value);
    } else {
      message.setField(tag, value);
    }
  }
  return message;
}

}  // namespace

int main(int, char** arguments) {
  const FIX::SessionSettings settings(arguments[1]);
  const FIX::SessionID id = *settings.getSessions().begin();
  Client client(settings.get(id));
  FIX::FileStoreFactory store(settings);
  FIX::SocketInitiator initiator(client, store, settings);
  initiator.start();
  FIX::Session& session = *FIX::Session::lookupSession(id);
  for (std::string line, verb; std::getline(std::cin, line);) {
    std::istringstream words(line);
    words >> verb;
    if (verb == "send") {
      FIX::Message message = compose(words);
      session.send(message);
    } else if (verb == "logout") {
      session.logout();
    } else if (verb == "logon") {
      session.logon();
    } else if (verb == "skip") {
      session.setNextSenderMsgSeqNum(session.getExpectedSenderNum() + 3);
    }
  }
  _exit(0);
}
