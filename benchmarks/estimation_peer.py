"""xlogit's side of benchmarks.estimation, which starts it in xlogit's own environment: FILE REPEATS VARIABLE..."""

import json
import sys
import time

import numpy as np
from xlogit import MultinomialLogit


def main(file: str, repeats: str, *names: str) -> None:
    table, times = dict(np.load(file)), []
    x = np.column_stack([table[name] for name in names])
    for _ in range(int(repeats)):
        started, model = (time.perf_counter(), time.process_time()), MultinomialLogit()
        model.fit(x, table["chosen"], list(names), alts=table["alternative"], ids=table["case"], verbose=0)
        times.append((time.perf_counter() - started[0], time.process_time() - started[1]))
    print(json.dumps({"seconds": np.min(times, axis=0).tolist(), "estimates": model.coeff_.tolist()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
