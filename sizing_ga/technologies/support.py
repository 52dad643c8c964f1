"""What others pay towards an asset: a grant on its investment, and a subsidy on its output."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field, model_validator

from sizing_ga.system import Allowance, Flow, Size
from sizing_ga.technologies.parameters import Quantity, Schema

SUBSIDY = "subsidy"


class Subsidy(Schema):
    """A rate alone, or `{rate, full_load_hours}`."""

    rate: Annotated[float, Quantity("money/MWh")] = Field(
        description="Earned per MWh of the quantity by which the plant is sized."
    )
    full_load_hours: Annotated[float | None, Quantity("h", positive=True, most=8784)] = Field(
        default=None, description="The most hours a year at its full size that earn it."
    )

    @model_validator(mode="before")
    @classmethod
    def _rate_may_stand_alone(cls, given: Any) -> Any:
        return {"rate": given} if isinstance(given, str) else given

    def paid_on(self, flow: Flow) -> Flow:
        return replace(flow, costs={**flow.costs, SUBSIDY: -self.rate}) if self.rate else flow

    def allowance(self, flows: list[Flow], size: Size) -> Allowance | None:
        """What takes the subsidy back beyond the full-load hours."""
        if self.full_load_hours is None or not self.rate:
            return None
        # A size that is no power, such as an area, is rated at its best step.
        mw_each = 1.0 if size.unit == "MW" else max(float(np.max(flow.limit)) for flow in flows)
        usage = dict.fromkeys((flow.name for flow in flows), 1.0)
        mwh_each = self.full_load_hours * mw_each
        return Allowance(size.asset, SUBSIDY, self.rate, usage, size.name, mwh_each)
