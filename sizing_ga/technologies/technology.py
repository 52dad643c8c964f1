"""What every technology shares, and the registry in which a case's `type` is looked up."""

import inspect
from abc import abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, ClassVar, Self, TypeVar

from pydantic import Field, model_validator

from sizing_ga.errors import InputError
from sizing_ga.technologies.parameters import Lifetime, NodeName, Schema, Share
from sizing_ga.technologies.sizes import SizeBlock

if TYPE_CHECKING:
    from sizing_ga.technologies.builder import AssetBuilder


class Owned(Schema):
    """Something with sizes to pay for. Each size block among its fields becomes `name.field`."""

    comes_in_units: ClassVar[bool] = False  # whether units that fail or switch mean anything to it

    lifetime: Lifetime = Field(
        default=None, description="Years over which capex is paid off; required with any capex."
    )
    fixed_om: Share = Field(default=0.0, description="Yearly upkeep, as a share of the investment.")
    existing: bool = Field(
        default=False, description="Whether it stands already: capex is sunk, upkeep is still paid."
    )

    @property
    def size_blocks(self) -> dict[str, SizeBlock]:
        return {name: value for name, value in self if isinstance(value, SizeBlock)}

    @model_validator(mode="after")
    def _capex_is_sunk_or_has_a_lifetime(self) -> Self:
        blocks = self.size_blocks.values()
        if self.existing:
            if any(block.size is None for block in blocks):
                raise InputError(
                    "existing plant has a fixed `size`; make an extension an asset of its own"
                )
        elif self.lifetime is None and any(b.is_paid_off and not b.lifetime for b in blocks):
            raise InputError("capex is paid off over a lifetime; add `lifetime`, in years")
        return self

    @model_validator(mode="after")
    def _steps_have_an_effect(self) -> Self:
        for name, block in self.size_blocks.items():
            if block.size is not None and block.step is not None and not self.comes_in_units:
                raise InputError(
                    f"only plant and pipes of a fixed `size` come in units; remove `{name}.step`"
                )
        return self


class Technology(Owned):
    """An entry under `assets`."""

    node: NodeName | None = Field(
        default=None,
        description="Where it stands; optional with one node, or with only shared carriers.",
    )
    grant: Share = Field(default=0.0, description="Share of the investment that others pay.")

    @property
    def granted(self) -> float:
        """Zero for a type that has a `grant` of its own, which means something else."""
        own = (kind for kind in type(self).__mro__ if "grant" in inspect.get_annotations(kind))
        return self.grant if next(own) is Technology else 0.0

    @abstractmethod
    def lower(self, build: "AssetBuilder") -> None:
        """Add this asset's flows and stores to the system. Every technology defines it.

        Args:
            build: The builder for this asset, with its methods `flow`, `store` and `private`.

        Raises:
            InputError: Raise it to refuse a combination of keys. The asset's file and line are
                added to the message.
        """


REGISTRY: dict[str, type[Technology]] = {}
_Class = TypeVar("_Class", bound=type[Technology])


def register(name: str) -> Callable[[_Class], _Class]:
    """A class decorator that makes a technology available as `type: <name>`.

    Args:
        name: The `type` by which case files ask for it.

    Returns:
        The decorator, which registers a subclass of `Technology` and returns it unchanged.

    Raises:
        ValueError: The name is taken. It is raised when the decorator is applied.
    """

    def add(technology: _Class) -> _Class:
        if name in REGISTRY:
            raise ValueError(f"the type '{name}' is taken; register under another name")
        REGISTRY[name] = technology
        return technology

    return add
