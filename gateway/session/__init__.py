"""The FIX session layer: logons, sequence numbers, resends, heartbeats and logs."""
