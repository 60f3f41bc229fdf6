"""What a LoRa receiver's readings say of the margin of a link."""

import math

# Of Meshtastic's default preset, LongFast. Packets do not say which preset carried them.
SENSITIVITY_DBM = -131.5
_LEAST_SNR_DB = -17.5
_SATURATED_SNR_DB = 5  # above this, SNR no longer rises with the signal

_RSSI_RANGE_DBM = (-160, -1)  # a receiver that measured nothing says 0
_SNR_RANGE_DB = (-35, 35)


def margin_db(rssi_dbm: float | None, snr_db: float | None) -> float | None:
    """How much weaker a packet could have been, and still be heard. None if they do not say."""
    if snr_db is None or not _SNR_RANGE_DB[0] <= snr_db <= _SNR_RANGE_DB[1]:
        return None
    if rssi_dbm is not None and _RSSI_RANGE_DBM[0] <= rssi_dbm <= _RSSI_RANGE_DBM[1]:
        # RSSI measures signal and noise together, so it overstates a signal below the noise.
        signal_dbm = rssi_dbm + snr_db - 10 * math.log10(1 + 10 ** (snr_db / 10))
        return round(max(signal_dbm - SENSITIVITY_DBM, 0), 1)
    if snr_db == 0 or snr_db > _SATURATED_SNR_DB:
        return None
    return round(max(snr_db - _LEAST_SNR_DB, 0), 1)
