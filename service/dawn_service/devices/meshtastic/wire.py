"""The few protobuf fields that DAWN reads and writes. The runtime skips all others."""

from typing import Any

from google.protobuf.descriptor_pb2 import FieldDescriptorProto, FileDescriptorProto
from google.protobuf.descriptor_pool import DescriptorPool
from google.protobuf.message_factory import GetMessageClass

_pool = DescriptorPool()


def _message(name: str, /, **fields: tuple[int, str]) -> Any:
    """Each field is a number and a type. A nested message is declared as its bytes."""
    file = FileDescriptorProto(name=name, syntax="proto3")
    declared = file.message_type.add(name=name)
    for field, (number, kind) in fields.items():
        type_ = FieldDescriptorProto.Type.Value(f"TYPE_{kind.upper()}")
        declared.field.add(name=field, number=number, type=type_)
    _pool.Add(file)
    return GetMessageClass(_pool.FindMessageTypeByName(name))


Envelope = _message("Envelope", packet=(1, "bytes"), channel=(2, "string"), gateway=(3, "string"))
Packet = _message(
    "Packet",
    sender=(1, "fixed32"),
    to=(2, "fixed32"),
    channel_hash=(3, "uint32"),
    plain=(4, "bytes"),
    encrypted=(5, "bytes"),
    id=(6, "fixed32"),
    heard_at=(7, "fixed32"),
    snr_db=(8, "float"),
    hop_limit=(9, "uint32"),
    rssi_dbm=(12, "int32"),
    via_mqtt=(14, "bool"),
    hop_start=(15, "uint32"),
)
Data = _message(
    "Data",
    port=(1, "uint32"),
    payload=(2, "bytes"),
    reply_to=(7, "fixed32"),
    emoji=(8, "fixed32"),
    flags=(9, "uint32"),
)
Position = _message(
    "Position",
    lat=(1, "sfixed32"),
    lon=(2, "sfixed32"),
    sent_at=(4, "fixed32"),
    source=(5, "uint32"),
    fixed_at=(7, "fixed32"),
    pdop=(11, "uint32"),
    hdop=(12, "uint32"),
    precision_bits=(23, "uint32"),
)
Telemetry = _message("Telemetry", device=(2, "bytes"))
DeviceMetrics = _message("DeviceMetrics", battery=(1, "uint32"))
# What the role TAK_TRACKER sends in place of a position: the first form, and then the second.
Tak = _message("Tak", status=(4, "bytes"), position=(5, "bytes"))
TakStatus = _message("TakStatus", battery=(1, "uint32"))
TakPosition = _message("TakPosition", lat=(1, "sfixed32"), lon=(2, "sfixed32"))
Tak2 = _message(
    "Tak2",
    how=(2, "uint32"),
    lat=(6, "sfixed32"),
    lon=(7, "sfixed32"),
    battery=(11, "uint32"),
    uid=(14, "string"),
)
# Bytes, since a radio may cut a name in the middle of a character.
User = _message("User", name=(2, "bytes"))
Waypoint = _message(
    "Waypoint",
    id=(1, "uint32"),
    lat=(2, "sfixed32"),
    lon=(3, "sfixed32"),
    expire=(4, "uint32"),
    locked_to=(5, "uint32"),
    name=(6, "string"),
    description=(7, "string"),
)
ChannelSet = _message("ChannelSet", settings=(1, "bytes"))
ChannelSettings = _message(
    "ChannelSettings",
    key=(2, "bytes"),
    name=(3, "string"),
    uplink=(5, "bool"),
    downlink=(6, "bool"),
    modules=(7, "bytes"),
)
ModuleSettings = _message("ModuleSettings", precision_bits=(1, "uint32"))
