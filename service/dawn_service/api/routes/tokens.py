"""Making and revoking tokens."""

from fastapi import APIRouter, Depends
from pydantic import BaseModel

from dawn_service.api.auth import admin_only
from dawn_service.api.context import Db
from dawn_service.domain.access.permissions import Grant
from dawn_service.domain.values import Id
from dawn_service.store.access import tokens
from dawn_service.store.access.tokens import NewToken, TokenRecord

router = APIRouter(prefix="/tokens", tags=["access"], dependencies=[Depends(admin_only)])


class Tokens(BaseModel):
    items: list[TokenRecord]


@router.post("", status_code=201)
async def create_token(grant: Grant, database: Db) -> NewToken:
    return await tokens.issue(database, grant)


@router.get("")
async def list_tokens(database: Db) -> Tokens:
    return Tokens(items=await tokens.read_all(database))


@router.delete("/{token_id}", status_code=204)
async def revoke_token(token_id: Id, database: Db) -> None:
    """Takes effect at once, on open event streams too."""
    await tokens.revoke(database, token_id)
