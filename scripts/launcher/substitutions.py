"""The $(...) forms of a launch file."""

import os
from pathlib import Path


class LaunchError(Exception):
    """A launch that cannot start. Its text gives the cause and the remedy."""


def package_prefix(package: str) -> Path:
    for prefix in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep):
        if (Path(prefix) / "share/ament_index/resource_index/packages" / package).exists():
            return Path(prefix)
    raise LaunchError(f"the ROS package `{package}` is not installed; install it and source its workspace")


def package_share(package: str) -> Path:
    return package_prefix(package) / "share" / package


def is_true(text: str) -> bool:
    if text.lower() not in ("true", "1", "false", "0"):
        raise LaunchError(f"`{text}` is not a condition; give true or false")
    return text.lower() in ("true", "1")


def substitute(text: str, variables: dict[str, str], file: Path) -> str:
    """`text` with every substitution made."""
    before, found, rest = text.partition("$(")
    if not found:
        return text
    value, rest = take_substitution(rest, variables, file)
    return before + value + substitute(rest, variables, file)


def take_substitution(text: str, variables: dict[str, str], file: Path) -> tuple[str, str]:
    """The value of the substitution whose `$(` came just before `text`, and what follows its `)`."""
    words: list[str] = []
    word: str | None = None
    quote = ""
    while text:
        if text.startswith("$("):
            value, text = take_substitution(text[2:], variables, file)
            word = (word or "") + value
            continue
        character, text = text[0], text[1:]
        if character == "\\":
            word, text = (word or "") + text[:1], text[1:]
        elif character == quote or (not quote and character in "'\""):
            word, quote = word or "", "" if quote else character
        elif quote or character not in " )":
            word = (word or "") + character
        else:
            words += [] if word is None else [word]
            word = None
            if character == ")":
                return evaluate(words, variables, file), text
    raise LaunchError("a `$(` is never closed; add its `)`")


def evaluate(words: list[str], variables: dict[str, str], file: Path) -> str:
    match words:
        case ["var", name] if name in variables:
            return variables[name]
        case ["var", name]:
            raise LaunchError(f"`{name}` is not set; declare it with <arg> or <let> first")
        case ["env", name, *default] if name in os.environ or default:
            return os.environ.get(name, "".join(default))
        case ["dirname"]:
            return str(file.parent)
        case ["find-pkg-share", package]:
            return str(package_share(package))
        case ["equals", left, right]:
            return str(left == right).lower()
        case ["or", left, right]:
            return str(is_true(left) or is_true(right)).lower()
        case ["and", left, right]:
            return str(is_true(left) and is_true(right)).lower()
        case ["not", condition]:
            return str(not is_true(condition)).lower()
        case ["file-content", path]:
            try:
                return Path(path).read_text(errors="replace")
            except OSError as error:
                raise LaunchError(f"cannot read `{path}` ({error.strerror}); check the path") from error
        case ["eval", expression]:
            # As in ROS, a launch file is a program, and is trusted like one.
            try:
                return str(eval(expression, {}))
            except Exception as error:
                raise LaunchError(
                    f"cannot evaluate `{expression}` ({error}); check the arguments in it"
                ) from error
        case _:
            raise LaunchError(f"$({' '.join(words)}) is not supported here; remove it, or use `ros2 launch`")
