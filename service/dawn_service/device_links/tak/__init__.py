"""The listener for TAK apps: ATAK, iTAK and WinTAK.

`server` accepts each connection as a `wire`. A `session` handles what the app sends, and a
`screen` what it is shown, from the `feed` of its incident.
"""
