"""How long ``exact-ssw prove`` takes from a cold start. Fails if it is slow or does not pass."""

import json
import subprocess
import sys
import time

LIMIT = 60
RUNS = 3


def main() -> int:
    command = [sys.executable, "-m", "exact_ssw", "prove", "--json"]
    seconds = []
    for _ in range(RUNS):
        start = time.perf_counter()
        identities = json.loads(subprocess.check_output(command))
        seconds.append(time.perf_counter() - start)
    print(f"{len(identities)} identities proven in {min(seconds):.1f} to {max(seconds):.1f} s")
    return int(max(seconds) > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
