"""A file as an answer."""

import re
from typing import Any
from urllib.parse import quote

from fastapi import Response

TYPES = {
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
    "csv": "text/csv",
}


def documented(*formats: str) -> dict[int | str, dict[str, Any]]:
    """The OpenAPI entry of a route that answers with a file."""
    return {200: {"description": "The file.", "content": {TYPES[format]: {} for format in formats}}}


def attachment(content: bytes, name: str, format: str) -> Response:
    """A download, named without the characters that Windows forbids."""
    stem = re.sub(r'[\x00-\x1f\x7f<>:"/\\|?*]+', " ", name).strip(" .")[:100] or "taktline"
    disposition = f"attachment; filename*=UTF-8''{quote(f'{stem}.{format}', safe='')}"
    return Response(content, media_type=TYPES[format], headers={"Content-Disposition": disposition})
