"""Sets of pictures whose markers are known, made from the real photographs."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
# An id, and four corners.
Marker = tuple[int, Array]
TAGS = "APRILTAG_36h11"
# The detector's constants were chosen without these, and on pictures from seed 0.
HELD_OUT = ["chocclusion_original.jpg", "img_00.jpg", "bag_frame.jpg"]


@dataclass
class Picture:
    grey: Array
    dictionary: str
    # Every marker that is there, whether or not it can be read.
    truth: list[Marker]


def opencv_dictionary(name: str) -> Any:
    if "." not in name:
        return cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, f"DICT_{name}"))
    dictionary, storage = cv2.aruco.Dictionary(), cv2.FileStorage(name, cv2.FILE_STORAGE_READ)
    dictionary.readDictionary(storage.root())
    return dictionary


def opencv_markers(detector: Any, grey: Array) -> list[Marker]:
    corners, ids, _ = detector.detectMarkers(grey)
    return (
        [] if ids is None else [(int(i), at.reshape(4, 2)) for i, at in zip(ids.flat, corners, strict=True)]
    )


def photographs(data: Path) -> dict[str, Picture]:
    """The truth of each is what OpenCV finds in it."""
    folder, found = data / "aruco", {}
    listed = {
        name: each["dictionary"] for name, each in json.loads((folder / "expected.json").read_text()).items()
    }
    for name, dictionary in {**listed, "opencv/img_00.jpg": "6X6_250"}.items():
        dictionary = str(folder / dictionary) if "." in dictionary else dictionary.removeprefix("DICT_")
        grey = cv2.imread(str(folder / name), cv2.IMREAD_GRAYSCALE)
        truth = opencv_markers(cv2.aruco.ArucoDetector(opencv_dictionary(dictionary)), grey)
        found[Path(name).name] = Picture(grey, dictionary, truth)
    return found


def scenes(data: Path) -> list[Array]:
    """Corridors, offices and parks, with no marker in them."""
    files = sorted(file for file in (data / "traversals").glob("*/*/*") if file.suffix in (".jpg", ".png"))
    return [cv2.imread(str(file), cv2.IMREAD_GRAYSCALE) for file in files]


def moved(picture: Picture, motion: Array, size: tuple[int, int]) -> Picture:
    """It is warped at twice the size and then halved, as a sensor averages over each pixel."""
    doubled = np.array([[2, 0, 0.5], [0, 2, 0.5]]) @ np.vstack([motion, [0, 0, 1]])
    grey = cv2.warpAffine(picture.grey, doubled, (2 * size[0], 2 * size[1]), borderMode=cv2.BORDER_REPLICATE)
    truth = [(number, corners @ motion[:, :2].T + motion[:, 2]) for number, corners in picture.truth]
    return Picture(cv2.resize(grey, size, interpolation=cv2.INTER_AREA), picture.dictionary, truth)


def exposed(grey: Array, random: np.random.Generator, most_blur: float) -> Array:
    """Through uneven light and a cheap camera: blur, another gamma and gain, noise, and JPEG."""
    shadows = cv2.resize(random.uniform(random.uniform(0.3, 1), 1, (12, 16)), grey.shape[::-1])
    light = cv2.GaussianBlur(shadows * (grey / 255.0) ** 2.2, (0, 0), random.uniform(0.3, most_blur))
    shades = 255 * random.uniform(0.5, 1.15) * light ** random.uniform(0.4, 0.7)
    noisy = (shades + random.normal(0, random.uniform(0.5, 4), grey.shape)).clip(0, 255).astype(np.uint8)
    packed = cv2.imencode(".jpg", noisy, [cv2.IMWRITE_JPEG_QUALITY, int(random.integers(60, 96))])[1]
    return np.asarray(cv2.imdecode(packed, cv2.IMREAD_GRAYSCALE))


def degraded(picture: Picture, random: np.random.Generator) -> Picture:
    """Smaller, turned, and through a cheap camera."""
    height, width = picture.grey.shape
    scale = random.uniform(0.45, 1.0) * 640 / width
    motion = cv2.getRotationMatrix2D((width / 2, height / 2), random.uniform(0, 360), scale)
    motion[:, 2] += (320 - width / 2, 240 - height / 2)
    small = moved(picture, motion, (640, 480))
    return Picture(exposed(small.grey, random, 1.2), small.dictionary, small.truth)


def sequence(picture: Picture, random: np.random.Generator, frames: int) -> Iterator[Picture]:
    """As a hand-held camera sees it, 30 times a second: it sways, rolls and zooms, so markers come and go."""
    height, width = picture.grey.shape
    rates, phases = random.uniform(0.03, 0.07, 4), random.uniform(0, 7, 4)
    for frame in range(frames):
        across, down, roll, zoom = np.sin(rates * frame + phases)
        motion = cv2.getRotationMatrix2D((width / 2, height / 2), 10 * roll, 1.25 + 0.15 * zoom)
        motion[:, 2] += (0.15 * width * across, 0.1 * height * down)
        seen = moved(picture, motion, (width, height))
        seen.grey = (seen.grey + random.normal(0, 1.5, seen.grey.shape)).clip(0, 255).astype(np.uint8)
        yield seen


def cubes(scene: Array, random: np.random.Generator, name: str) -> Picture:
    """Small blocks in heaps, with a marker of this dictionary on each face, drawn over a photograph."""
    fine, dictionary, truth = 4, opencv_dictionary(name), []
    canvas = cv2.resize(scene, (640 * fine, 480 * fine), interpolation=cv2.INTER_CUBIC)
    heaps, side = random.uniform((80, 80), (560, 400), (4, 2)), random.uniform(14, 45)
    for _ in range(16):
        centre = heaps[random.integers(4)] + random.normal(0, 1.2 * side, 2)
        turn = cv2.Rodrigues(np.array([random.uniform(0.3, 1.1), 0, 0]))[0]
        turn = turn @ cv2.Rodrigues(np.array([0, random.uniform(0, 7), 0]))[0]
        for quarter in [(0, 0, 0), (0, 1, 0), (0, 2, 0), (0, 3, 0), (1, 0, 0), (-1, 0, 0)]:
            face = turn @ cv2.Rodrigues(np.array(quarter) * np.pi / 2)[0]
            if face[2, 2] < 0.05:
                continue
            number, margin = int(random.integers(500)), int(random.integers(4, 11))
            sheet = np.pad(dictionary.generateImageMarker(number, 80), margin, constant_values=255)
            sheet = (random.uniform(110, 250) * (0.12 + 0.88 * sheet / 255)).astype(np.uint8)
            axes = face[:2, :2] * side / len(sheet)
            origin = centre - side / 2 * face[:2] @ (1, 1, 1)
            motion = np.column_stack([axes * fine, (origin + 0.5) * fine - 0.5])
            cv2.warpAffine(sheet, motion, canvas.shape[::-1], canvas, borderMode=cv2.BORDER_TRANSPARENT)
            corners = np.array([(0, 0), (80, 0), (80, 80), (0, 80)]) + margin - 0.5
            truth.append((number, corners @ axes.T + origin))
    return Picture(
        exposed(cv2.resize(canvas, (640, 480), interpolation=cv2.INTER_AREA), random, 0.8), name, truth
    )


def signs(scene: Array, random: np.random.Generator, dictionary: str) -> Picture:
    """Dark squares that are no markers: each has a light letter, or a few strokes and dots."""
    canvas = cv2.resize(scene, (640, 480), interpolation=cv2.INTER_CUBIC)
    for column, row in np.ndindex(8, 6):
        sign = np.zeros((120, 120), np.uint8)
        if random.random() < 0.5:
            letter = chr(random.integers(35, 123))
            cv2.putText(sign, letter, (30, 95), cv2.FONT_HERSHEY_SIMPLEX, 3, 255, int(random.integers(2, 14)))
        for start, end in random.integers(
            28, 93, (0 if sign.any() else random.integers(2, 6), 2, 2)
        ).tolist():
            cv2.line(sign, start, end if random.random() < 0.7 else start, 255, int(random.integers(5, 24)))
        side = int(random.integers(24, 70))
        sign = cv2.resize(
            np.pad(np.rot90(sign, column), 12, constant_values=255), (side, side), None, 0, 0, cv2.INTER_AREA
        )
        canvas[80 * row :, 80 * column :][:side, :side] = 30 + random.uniform(0.2, 0.8) * sign
    return Picture(exposed(canvas, random, 1.0), dictionary, [])
