"""Small SVG from a figure.

Matplotlib writes one element for each marker, bar and grid line, and laying those out is most of
the time that a PDF takes. Here neighbours of one style become one path, with short coordinates.
"""

import io
import re
import warnings
from collections.abc import Iterator
from xml.etree import ElementTree as ET

from matplotlib.figure import Figure

from predsafe.report.fonts import SANS

_SVG = "{http://www.w3.org/2000/svg}"
_HREF = "{http://www.w3.org/1999/xlink}href"
_PAIR = re.compile(r"(-?[\d.]+(?:e[-+]?\d+)?)\s+(-?[\d.]+(?:e[-+]?\d+)?)")
_DEFAULTS = {("stroke-linecap", "butt"), ("stroke-dashoffset", "0"), ("text-anchor", "start")}
#: The commands of a circle as Matplotlib writes it, and the handle length of a quarter arc.
_CIRCLE, _KAPPA = "MCCCCCCCCz", 0.5523

Style = dict[str, str]


def to_svg(figure: Figure, name: str) -> str:
    """The figure as SVG whose ids start with `name`, so that several can share a page."""
    buffer = io.StringIO()
    with warnings.catch_warnings():
        # Text stays text in the SVG, where a missing glyph is taken from another font.
        warnings.filterwarnings("ignore", message="Glyph .* missing from font")
        figure.savefig(buffer, format="svg", metadata={"Date": None})
    source = ET.fromstring(re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", buffer.getvalue()))
    _, _, width, height = source.attrib["viewBox"].split()
    root = ET.Element(
        "svg",
        {
            "xmlns": _SVG[1:-1],
            "viewBox": source.attrib["viewBox"],
            "width": f"{width}pt",
            "height": f"{height}pt",
            "font-family": f"'{SANS}', Helvetica, Arial, sans-serif",
            "stroke-linejoin": "round",
        },
    )
    by_id = {element.attrib["id"]: element for element in source.iter() if "id" in element.attrib}
    definitions = ET.SubElement(root, "defs")
    clips: dict[str, str] = {}
    texts = []
    group, last_clip, last_style = root, "", None
    for element, clip in _drawn(source, ""):
        if element.tag == f"{_SVG}text":
            texts.append(_text(element))
            continue
        outline, style = _shape(element, by_id)
        if not outline or (style.get("fill") == "none" and "stroke" not in style):
            continue
        if clip != last_clip:
            if clip and clip not in clips:
                clips[clip] = f"clip-{name}-{len(clips)}"
                window = ET.SubElement(definitions, "clipPath", id=clips[clip])
                shape = by_id[clip][0]
                ET.SubElement(window, shape.tag.removeprefix(_SVG), shape.attrib)
            group = root
            if clip:
                group = ET.SubElement(root, "g", {"clip-path": f"url(#{clips[clip]})"})
            last_clip, last_style = clip, None
        if style == last_style:
            group[-1].attrib["d"] += outline
        else:
            ET.SubElement(group, "path", {"d": outline, **style})
            last_style = style
    root.extend(texts)
    return ET.tostring(root, encoding="unicode")


def _drawn(parent: ET.Element, clip: str) -> Iterator[tuple[ET.Element, str]]:
    """The visible elements in painting order, each with the id of its clip path."""
    for element in parent:
        own = element.get("clip-path", "").removeprefix("url(#").removesuffix(")") or clip
        tag = element.tag.removeprefix(_SVG)
        if tag == "g":
            if element.get("transform"):  # a turned line of text
                for text in element:
                    text.set("transform", element.attrib["transform"])
            yield from _drawn(element, own)
        elif tag in ("path", "use", "text"):
            yield element, own
        elif tag not in ("defs", "metadata"):
            raise ValueError(f"A figure holds an SVG <{tag}>. Draw it with lines and shapes.")


def _style(element: ET.Element) -> Style:
    pairs = (part.split(":", 1) for part in element.get("style", "").split(";") if part.strip())
    style = ((key.strip(), value.strip()) for key, value in pairs)
    return dict(pair for pair in style if pair not in _DEFAULTS)


def _shape(element: ET.Element, by_id: dict[str, ET.Element]) -> tuple[str, Style]:
    """A path's outline and style. A marker's outline is moved to its place."""
    style = _style(element)
    dx, dy = float(element.get("x", 0)), float(element.get("y", 0))
    if _HREF in element.attrib:
        element = by_id[element.attrib[_HREF][1:]]
        style = {**_style(element), **style}
    outline = element.get("d", "")
    if "".join(re.findall("[A-Zz]", outline)) == _CIRCLE:
        points = [(float(x), float(y)) for x, y in _PAIR.findall(outline)]
        (x, top), (_, bottom) = points[0], points[12]
        return _circle(x + dx, (top + bottom) / 2 + dy, abs(top - bottom) / 2, style)
    moved = _PAIR.sub(lambda m: _point(float(m[1]) + dx, float(m[2]) + dy), outline)
    return re.sub(r"\s*([A-Za-z])\s*", r"\1", " ".join(moved.split())), style


def _point(x: float, y: float) -> str:
    return f"{round(x, 1):g},{round(y, 1):g}"


def _circle(x: float, y: float, radius: float, style: Style) -> tuple[str, Style]:
    """A disc as one round-ended dot, and a ring as four curves, in place of eight each."""
    fill = style.get("fill", "none")
    if fill != "none" and style.get("stroke", fill) == fill:
        width = 2 * radius + float(style.get("stroke-width", 1)) * ("stroke" in style)
        dot = {"stroke": fill, "stroke-width": f"{width:.1f}", "stroke-linecap": "round"}
        return f"M{_point(x, y)}h.01", {"fill": "none", **dot}
    corner, outline = complex(radius), f"M{x + radius:.2f},{y:.2f}"
    for _ in range(4):
        steps = (corner * (1 + _KAPPA * 1j), corner * (_KAPPA + 1j), corner * 1j)
        outline += "C" + " ".join(f"{x + step.real:.2f},{y + step.imag:.2f}" for step in steps)
        corner *= 1j
    return outline + "z", style


def _text(element: ET.Element) -> ET.Element:
    style = _style(element)
    style.pop("font-family", None)
    place = {key: f"{float(element.attrib[key]):.1f}" for key in "xy" if key in element.attrib}
    transform = element.get("transform", "")
    if transform and not re.match(r"rotate\(-?0 ", transform):
        place["transform"] = transform
    text = ET.Element("text", {**place, **style})
    text.text = "".join(element.itertext())
    return text
