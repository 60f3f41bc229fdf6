"""PostgreSQL and an MQTT broker as child processes, and the directory that holds their data."""
