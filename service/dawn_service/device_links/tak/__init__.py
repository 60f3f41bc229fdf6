"""The listener for TAK apps: ATAK, iTAK and WinTAK."""
