"""The DAWN service. Its public interface is the `dawn` command, REST and MQTT, not this package."""
