// The QuickFIX/J twin of initiator.cpp. Usage: java -cp JARS Initiator.java SETTINGS
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.Set;
import quickfix.*;

public class Initiator implements Application {
  private static final Set<Integer> HEADER = Set.of(35, 50, 57, 115, 116);

  public void onCreate(SessionID id) {}
  public void onLogon(SessionID id) { System.out.println("logon"); }
  public void onLogout(SessionID id) { System.out.println("logout"); }
  public void toAdmin(Message message, SessionID id) { System.out.println("out " + message); }
  public void toApp(Message message, SessionID id) { System.out.println("out " + message); }
  public void fromAdmin(Message message, SessionID id) { System.out.println("in " + message); }
  public void fromApp(Message message, SessionID id) { System.out.println("in " + message); }

  private static Message compose(String fields) {
    Message message = new Message();
    for (String field : fields.split("\\|")) {
      String[] pair = field.split("=", 2);
      int tag = Integer.parseInt(pair[0]);
      if (tag == 336) {
        Group group = new Group(386, 336);
        group.setString(tag, pair[1]);
        message.addGroup(group);
      } else {
        (HEADER.contains(tag) ? message.getHeader() : message).setString(tag, pair[1]);
      }
    }
    return message;
  }

  public static void main(String[] arguments) throws Exception {
    SessionSettings settings = new SessionSettings(arguments[0]);
    SocketInitiator initiator = new SocketInitiator(
        new Initiator(), new FileStoreFactory(settings), settings, new SLF4JLogFactory(settings),
        new DefaultMessageFactory());
    initiator.start();
    Session session = Session.lookupSession(initiator.getSessions().get(0));
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = input.readLine()) != null; ) {
      if (line.startsWith("send ")) {
        session.send(compose(line.substring(5)));
      } else if (line.equals("logout")) {
        session.logout();
      } else if (line.equals("logon")) {
        session.logon();
      } else if (line.equals("skip")) {
        session.setNextSenderMsgSeqNum(session.getExpectedSenderNum() + 3);
      }
    }
    System.exit(0);
  }
}
