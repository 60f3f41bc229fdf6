"""A codec for each kind of stock device: `tak`, `meshtastic` and `trackers`.

`driver_chat` reads a driver's answers, `check_words` a radio check and `help_words` a call for
help, for any device that has chat. None does I/O, or has rules of its own about cover. The live
connections are in `device_links`.
"""
