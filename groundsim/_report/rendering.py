"""A page as HTML that carries its own scripts, and lets the browser run and fetch nothing else."""

import base64
import hashlib
from importlib.resources import files

import jinja2

from groundsim._report.charts import shortened
from groundsim._report.page import Page

SIGNATURE = b'<meta name="generator" content="Upspiral">'


def render(page: Page) -> bytes:
    scripts = [plotly_script(), asset("charts.js"), asset("report.js")]
    templates = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters["shortened"] = shortened
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    template = templates.from_string(asset("report.html"))
    text = template.render(page=page, style=asset("page.css"), scripts=scripts, hashes=map(_hash, scripts))
    return text.encode(errors="replace")


def asset(name: str) -> str:
    return files("groundsim._report").joinpath("assets", name).read_text(encoding="utf-8")


def plotly_script() -> str:
    from plotly.offline import get_plotlyjs

    return str(get_plotlyjs())


def _hash(script: str) -> str:
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
