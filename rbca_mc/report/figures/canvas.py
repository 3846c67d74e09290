"""Shapes and text on white pixels. Places are in pixels from the bottom left, and widths in points.

Matplotlib's Agg draws the shapes and Pillow the text. A matplotlib Figure takes ten times as long over the same
picture, in its ticks, key and text, and a large site has hundreds.
"""

import struct
from functools import lru_cache
from typing import Any

import numpy as np
from isal import isal_zlib
from matplotlib import font_manager, rcParams
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox, IdentityTransform
from PIL import Image, ImageDraw, ImageFont

from rbca_mc.report.chart_shapes import INK

Box = tuple[float, float, float, float]  # left, bottom, right, top
_DASHES = {"--": (3.7, 1.6), "-.": (6.4, 1.6, 1, 1.6), ":": (1, 1.65)}  # in widths of the line
_AS_IS = IdentityTransform()


class Canvas:
    def __init__(self, width: float, height: float, dpi: float) -> None:
        """Of so many inches."""
        self.width, self.height, self.dpi = round(width * dpi), round(height * dpi), dpi
        self._agg: Any = RendererAgg(self.width, self.height, dpi)  # type: ignore[no-untyped-call]
        self._pixels = np.asarray(self._agg.buffer_rgba())  # type: ignore[no-untyped-call]
        self._pixels.fill(255)
        self._texts: list[tuple[Image.Image, tuple[int, int]]] = []

    def line(self, corners: Any, color: str, width: float, dashes: str = "-", clip: Box | None = None) -> None:
        """A corner that is NaN breaks the line."""
        pen = self._pen(color, width, clip)
        if dashes in _DASHES:
            pen.set_dashes(0, [width * each for each in _DASHES[dashes]])
        self._agg.draw_path(pen, Path(corners), _AS_IS)

    def area(self, corners: Any, color: str, edge: str = "none", clip: Box | None = None) -> None:
        outline = Path(np.vstack([corners, corners[:1]]), closed=True)
        self._agg.draw_path(self._pen(edge, 0.8 * (edge != "none"), clip), outline, _AS_IS, to_rgba(color))

    def points(self, places: Any, marker: str, size: float, color: str, edge: str, edge_width: float) -> None:
        shape = MarkerStyle(marker)
        sized = shape.get_transform() + Affine2D().scale(size * self.dpi / 72)
        fill = to_rgba(color) if shape.is_filled() else None
        self._agg.draw_markers(self._pen(edge, edge_width), shape.get_path(), sized, Path(places), _AS_IS, fill)

    def picture(self, left: int, bottom: int, colors: Any) -> None:
        """Bytes of red, green and blue, with the bottom row first."""
        top = self.height - bottom - len(colors)
        self._pixels[top : top + len(colors), left : left + colors.shape[1], :3] = colors[::-1]

    def text(
        self, x: float, y: float, text: str, size: float, at: tuple[float, float], bold: bool = False, up: bool = False
    ) -> None:
        """`at` is the point of the text's box, in shares of its width and height, that stands at this place."""
        if text:
            mask = self.lettering(text, size, bold)
            mask = mask.transpose(Image.Transpose.ROTATE_90) if up else mask
            corner = round(x - at[0] * mask.width), round(self.height - y - (1 - at[1]) * mask.height)
            self._texts.append((mask, corner))

    def lettering(self, text: str, size: float, bold: bool = False) -> Image.Image:
        families = (*rcParams["font.family"],)
        return _lettering(text, size * self.dpi / 72, _font_file(text, families, bold))

    def png(self) -> bytes:
        """Rows go unfiltered, and ISA-L compresses them: Pillow takes ten times as long, for flat colors to no gain."""
        image = Image.frombuffer("RGBA", (self.width, self.height), self._pixels, "raw", "RGBA", 0, 1).copy()
        for mask, corner in self._texts:
            image.paste(INK, corner, mask)
        rows = b"\0" + memoryview(image.tobytes("raw", "RGB", 3 * self.width + 1))[:-1]
        chunks = {
            b"IHDR": struct.pack(">2I5B", self.width, self.height, 8, 2, 0, 0, 0),
            b"pHYs": struct.pack(">2IB", *[round(self.dpi / 0.0254)] * 2, 1),
            b"IDAT": isal_zlib.compress(rows, 2),
            b"IEND": b"",
        }
        return b"\x89PNG\r\n\x1a\n" + b"".join(
            struct.pack(">I", len(body)) + name + body + struct.pack(">I", isal_zlib.crc32(name + body))
            for name, body in chunks.items()
        )

    def _pen(self, color: str, width: float, clip: Box | None = None) -> GraphicsContextBase:
        pen = GraphicsContextBase()
        pen.set_foreground(color)
        pen.set_linewidth(width)
        if clip:
            pen.set_clip_rectangle(Bbox([clip[:2], clip[2:]]))
        return pen


@lru_cache(maxsize=1024)
def _font_file(text: str, families: tuple[str, ...], bold: bool) -> str:
    """Of the fonts that matplotlib is set to use, the first that has the most of these characters."""
    files = [_family_file(family, bold) for family in families]
    if len(files) == 1:
        return files[0]
    return max(files, key=lambda file: sum(ord(each) in font_manager.get_font(file).get_charmap() for each in text))


def _family_file(family: str, bold: bool) -> str:
    return font_manager.findfont(font_manager.FontProperties(family=[family], weight="bold" if bold else "normal"))


@lru_cache(maxsize=32)
def _font(file: str, pixels: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(file, pixels, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=1024)
def _lettering(text: str, pixels: float, file: str) -> Image.Image:
    """Several lines are aligned on the right."""
    font, lines, pitch = _font(file, pixels), text.split("\n"), round(1.25 * pixels)
    width = round(max(map(font.getlength, lines))) + 1
    mask = Image.new("L", (width + 1, pitch * len(lines)))
    for row, line in enumerate(lines):
        ImageDraw.Draw(mask).text((width, pitch * row + round(0.97 * pixels)), line, 255, font, "rs")
    return mask
