"""Draws small scans."""

import io

from PIL import Image, ImageDraw, ImageFont


def scan(text, angle=0):
    picture = Image.new("RGB", (260, 70), "white")
    ImageDraw.Draw(picture).multiline_text((10, 8), text, "black", ImageFont.load_default(20))
    return picture.rotate(angle, Image.Resampling.BICUBIC, expand=True, fillcolor="white")


def saved(picture, kind):
    buffer = io.BytesIO()
    picture.save(buffer, kind, resolution=300)
    return buffer.getvalue()
