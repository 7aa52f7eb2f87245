"""The consolidated feeds: CQS for quotes, and CTS for trades."""
