"""Whether the venue is up."""

from fastapi import APIRouter

router = APIRouter(tags=["Venue"])
PUBLIC = ("/health",)


@router.get("/health")
async def health() -> dict[str, str]:
    """Answers 200 while the venue runs. Needs no token."""
    return {"status": "ok"}
