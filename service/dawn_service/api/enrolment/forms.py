"""What is asked for a new device, and what is answered."""

from typing import Annotated, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from dawn_service.api.context import Context
from dawn_service.devices.tak.package import App
from dawn_service.domain.access.devices import IssuedDevice, Kind
from dawn_service.domain.access.permissions import Holder


class DeviceRequest(BaseModel):
    model_config = ConfigDict(extra="forbid", json_schema_extra={"examples": [{"kind": "web"}]})

    kind: Kind
    node: Annotated[str, Field(pattern="^!?[0-9a-fA-F]{8}$")] | None = Field(
        default=None, description="For `meshtastic`: the node's id, such as `!9a1b2c3d`."
    )
    app: App | None = Field(
        default=None, description="For `tak`: whose layout the package has; by default ATAK's."
    )

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        if self.app and self.kind != "tak":
            raise ValueError("only a tak device names its app")
        if (self.kind == "meshtastic") != (self.node is not None):
            raise ValueError("a meshtastic device, and no other, names its node")
        if self.node:
            self.node = "!" + self.node.lower().lstrip("!")
        return self


class Code(BaseModel):
    """What one app is set up with, as a QR code or a link."""

    app: str
    text: str
    hint: str = Field(description="What to do with it, in a sentence.")


class NewDevice(IssuedDevice):
    """A device with what sets it up, which is shown only now."""

    url: str | None = Field(default=None, description="For `web` and `tracker`; holds the secret.")
    package: str | None = Field(default=None, description="For `tak`: a zip file, in base64.")
    codes: list[Code] = Field(default_factory=list)


class Enrolment(NamedTuple):
    """All that a kind's `enrol` is given."""

    service: Context
    base_url: str  # at which the device reaches the service, with no final slash
    holder: Holder
    request: DeviceRequest
