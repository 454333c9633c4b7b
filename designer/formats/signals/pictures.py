"""A picture at its full depth, the right way up. A stack of pages is a volume, with the pages along the first axis."""

import io

import numpy as np

from designer.errors import InputError
from designer.formats.signals.recording import Recording

_ORIENTATION = 274
_TURNS = {2: (0, True), 3: (2, False), 4: (2, True), 5: (3, True), 6: (3, False), 7: (1, True), 8: (1, False)}
"""For each value of that tag in TIFF and Exif: the quarter turns to the left, and whether to mirror afterwards."""


def read_picture(content: bytes) -> Recording:
    if content.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")):
        return _of_tiff(content)
    from PIL import Image, ImageSequence, UnidentifiedImageError

    try:
        image = Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "BMP", "GIF", "PPM"))
    except UnidentifiedImageError:
        raise InputError("its type is unknown; give .npy, .npz, .mat, .csv, .txt, .xlsx, .wav or a picture") from None
    orientation = image.getexif().get(_ORIENTATION)
    is_animated = image.format in ("GIF", "PNG") and getattr(image, "n_frames", 1) > 1
    if is_animated:
        pages = [np.asarray(page.convert("RGB")) for page in ImageSequence.Iterator(image)]
        return _upright(np.stack(pages), True, orientation)
    if image.format == "PNG":
        # Pillow would keep only 8 bits of each colour.
        from imagecodecs import png_decode

        samples = png_decode(content)
    elif image.mode in ("L", "I", "F", "RGB", "RGBA"):
        samples = np.asarray(image)
    else:
        samples = np.asarray(image.convert("RGB"))
    recording = _upright(samples, samples.ndim == 3, orientation)
    if content.startswith((b"P3", b"P6")):
        return recording.assuming("a PPM file in colour is read to 8 bits; PNG and TIFF keep 16")
    return recording


def _of_tiff(content: bytes) -> Recording:
    import tifffile

    with tifffile.TiffFile(io.BytesIO(content)) as file:
        first = file.series[0].keyframe
        alike = [series for series in file.series if series.shape == file.series[0].shape]
        # After the last page stands a 0. In a cut file, the place of a missing page stands there.
        end = file.pages.next_page_offset or 0
        if any(content[end : end + file.tiff.offsetsize]):
            raise InputError(f"the file is cut short after {len(file.pages)} of its pages")
        samples = np.stack([series.asarray() for series in alike])
        axes = "I" + alike[0].axes
        kind = tifffile.PHOTOMETRIC(first.photometric).name
        if kind == "PALETTE" and first.colormap is not None:
            samples, axes = first.colormap.T[samples], axes + "S"
        elif kind == "MINISWHITE" and samples.dtype.kind in "bu":
            samples = (2**first.bitspersample - 1 - samples).astype(samples.dtype)
        elif kind not in ("MINISBLACK", "RGB") and (kind, first.compression) != ("YCBCR", tifffile.COMPRESSION.JPEG):
            raise InputError(f"its colours are stored as {kind}; save it as RGB or in grey")
        colours = [axes.index(letter) for letter in "SC" if letter in axes]
        if colours:
            samples = np.moveaxis(samples, colours[0], -1)
        recording = _upright(samples.squeeze(), bool(colours), first.tags.valueof(_ORIENTATION))
        if len(alike) < len(file.series):
            return recording.assuming("the pages that differ in size from the first are left out")
        return recording


def _upright(samples: np.ndarray, has_colours: bool, orientation: int | None) -> Recording:
    across = samples.ndim - 1 - has_colours
    assumed = []
    if across > 1:
        assumed.append(f"its {len(samples)} pages are taken as a volume")
    if orientation in _TURNS:
        turns, is_mirrored = _TURNS[orientation]
        samples = np.rot90(samples, turns, (across - 1, across))
        if is_mirrored:
            samples = np.flip(samples, across)
        assumed.append("it is turned the way up that it states")
    return Recording(samples, across + 1 if has_colours else None, assumed=tuple(assumed))
