"""Serving the dashboard, the API reference and their files."""

import mimetypes
from base64 import b64encode
from hashlib import sha256
from pathlib import Path

from fastapi import APIRouter, FastAPI, Response
from fastapi.responses import FileResponse
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

_HERE = Path(__file__).parent
_INDEX = _HERE / "pages/index.html"
_INLINE_SCRIPT = _INDEX.read_text("utf-8").partition("<script>")[2].partition("</script>")[0]
_INLINE_DIGEST = b64encode(sha256(_INLINE_SCRIPT.encode()).digest()).decode()
_POLICY = (
    f"default-src 'none'; script-src 'self' 'sha256-{_INLINE_DIGEST}'; style-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# Trusted Types make the browser refuse to parse any string as HTML, whatever a script does.
_DASHBOARD_POLICY = f"{_POLICY}; img-src 'self'; require-trusted-types-for 'script'"
# Swagger UI renders Markdown to HTML, and its style sheet embeds its icons.
_DOCS_POLICY = f"{_POLICY}; img-src 'self' data:"

_router = APIRouter(include_in_schema=False)


def install(app: FastAPI) -> None:
    # Some Windows registries call .js files plain text, and browsers will not run those.
    mimetypes.add_type("text/javascript", ".js")
    app.include_router(_router)
    app.mount("/static/swagger-ui", _Files(packages=[("fastapi_swagger", "resources")]))
    app.mount("/static", _Files(directory=_HERE / "static"))


@_router.api_route("/", methods=["GET", "HEAD"])
async def dashboard() -> Response:
    return FileResponse(_INDEX, headers=_headers(_DASHBOARD_POLICY))


@_router.api_route("/docs", methods=["GET", "HEAD"])
async def api_reference() -> Response:
    return FileResponse(_HERE / "pages/docs.html", headers=_headers(_DOCS_POLICY))


class _Files(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_headers(_POLICY))
        return response


def _headers(policy: str) -> dict[str, str]:
    return {
        "Content-Security-Policy": policy,
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
        # Without revalidation an upgrade could leave old and new modules mixed in one page.
        "Cache-Control": "no-cache",
    }
