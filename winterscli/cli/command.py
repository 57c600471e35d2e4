"""Where a command's options come from: the command line, over a file of options."""

from typing import Any

import click
from click.core import ParameterSource as Source

from winterscli import config
from winterscli.choices import SHORTCUTS
from winterscli.cli.help import Option, WithTwoHelps
from winterscli.errors import UsageError

_NOT_PASSED_ON = ("method", "jobs", "scheduler")


class Command(WithTwoHelps):
    def invoke(self, ctx: click.Context) -> Any:
        source = ctx.get_parameter_source
        for flag, rivals in config.RIVALS.items():
            for rival in rivals:
                if (source(flag), source(rival)) == (Source.COMMANDLINE, Source.DEFAULT_MAP):
                    ctx.params[rival] = None
        if source("heading") == Source.DEFAULT_MAP:
            ctx.params["heading"] = tuple(map(config.Shared, ctx.params["heading"]))
        if source("method") == Source.COMMANDLINE:
            for key in SHORTCUTS:
                if source(key) == Source.DEFAULT_MAP and ctx.params[key] is not None:
                    ctx.params[key] = config.Shared(ctx.params[key])
        return super().invoke(ctx)


def _keys(command: click.Command) -> dict[str, click.Option]:
    options = (one for one in command.params if isinstance(one, click.Option) and one.expose_value)
    return {str(option.name): option for option in options}


def take_config(ctx: click.Context, _: click.Parameter, path: str | None) -> None:
    """The file's values become the defaults, as texts that are checked like any flag's."""
    if path is None or ctx.resilient_parsing:
        return
    group, own = ctx.find_root().command, _keys(ctx.command)
    assert isinstance(group, click.Group)
    known = {key for command in group.commands.values() for key in _keys(command)}
    ctx.default_map, ctx.meta["config"] = {}, path
    loaded, ctx.meta["notes"] = config.load(path, str(ctx.command.name), own, known)
    for key, value in loaded.items():
        option, texts = own[key], list(map(str, value if isinstance(value, list) else [value]))
        if option.is_flag != isinstance(value, bool) or not (option.multiple or len(texts) == 1):
            wanted = "true or false" if option.is_flag else "one value, as its flag does"
            raise UsageError(f"{path}: {key} takes {wanted}.")
        ctx.default_map[key] = texts if option.multiple else value if option.is_flag else texts[0]


def for_the_same_data(ctx: click.Context) -> list[str]:
    """The files and flags of this command line that another command needs too."""
    words = [name if name != "-" else "FILE" for name in ctx.params["files"]]
    for option in ctx.command.params:
        if not isinstance(option, Option) or option.section in ("Options", "Output"):
            continue
        name = str(option.name)
        if name not in _NOT_PASSED_ON and ctx.get_parameter_source(name) == Source.COMMANDLINE:
            given = ctx.meta[name] if name == "config" else ctx.params[name]
            for value in given if option.multiple else [given]:
                words += [option.opts[-1], *[str(value)] * (not option.is_flag)]
    return words
