"""Each freight policy on `corridor`, against its defaults:  python -m benchmarks.freight [SEEDS]"""

import sys
import time

import pandas as pd
from scipy import stats

import railslot

POLICIES = {
    "priority": {"freight.classification": "priority"},
    "holding": {"freight.holding": True},
    "cancelling": {"freight.cancelling": True},
    "bids: none": {"freight.bid_measure": "none"},
    "bids: train-delay": {"freight.bid_measure": "train-delay"},
    "bids: missed-connections": {"freight.bid_measure": "missed-connections"},
}
MEASURES = {  # and their factors
    "connection_reliability": 100,
    "promises_kept": 100,
    "shipment_delay_cost": 1,
    "delay_cost": 1,
    "freight_train_km": 1,
    "freight_trains_held": 1,
    "cancelled": 1,
}


def runs(scenario: railslot.Scenario, seeds: int) -> pd.DataFrame:
    rows = []
    for seed in range(seeds):
        started = time.process_time()
        results = railslot.run(scenario, seed=seed)
        cpu_s, summary, contests = (
            time.process_time() - started,
            results.summary,
            results.negotiations,
        )
        market = {
            "contests": len(contests),
            "zero_losing_bids": 100 * (contests["loser_bid"] == 0).mean(),
            "order_changed": 100 * contests["order_changed"].mean(),
        }
        measured = {name: factor * summary[name] for name, factor in MEASURES.items()}
        rows.append(measured | market | {"cpu_s": cpu_s})
    return pd.DataFrame(rows)


def main(seeds: int) -> None:
    corridor = railslot.load_scenario("corridor")
    railslot.run(corridor)  # loads the kernels
    usual = runs(corridor, seeds)
    table = {"defaults": usual.mean().map("{:,.2f}".format)}
    for name, settings in POLICIES.items():
        change = runs(corridor.with_settings(settings), seeds) - usual
        margin = stats.t.ppf(0.975, seeds - 1) * change.sem()
        table[name] = change.mean().map("{:+,.2f}".format) + margin.map(" ± {:,.2f}".format)
    print(pd.DataFrame(table).to_string())


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 20)
