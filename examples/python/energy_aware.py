"""An energy-aware AODV: routes go round nodes whose batteries are low."""

import routemend


class Frugal(routemend.Policy):
    """A link costs more the emptier the battery of the node that it leads to."""

    weight = 3.0  # the parameter frugal.weight
    reserve = 0.1  # with less than this share left, a node relays no more searches

    def link_cost(self, node: routemend.Node, link: routemend.Link) -> float:
        return 1 + self.weight * (1 - node.energy)

    def relay_search(self, node: routemend.Node, search: routemend.Search) -> bool:
        return node.energy >= self.reserve


if __name__ == "__main__":
    # Any price on links lets only the destination answer a search, which helps by itself.
    # Plain AODV gets the same setting, so that the comparison is of the policy alone.
    runs = routemend.sweep(
        "sensors",
        protocols=["aodv", "aodv+frugal"],
        seeds=range(1, 4),
        set={"radio.model": "fast", "aodv.destination_only": True},
        out="frugal",
    )
    print(runs.groupby("protocol")[["lifetime_s", "delivery_ratio", "on_time_ratio"]].mean())
    print("The plots are in frugal/report.html")
