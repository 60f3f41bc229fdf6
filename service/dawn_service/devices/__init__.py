"""A codec for each kind of stock device: `tak`, `meshtastic` and `trackers`.

`driver_chat` reads a driver's answers, for any device that has chat. None of them does I/O, or
has rules of its own about cover. The live connections are in `device_links`.
"""
