"""`make demo`: put a cemetery in order from its finds, and see what a few known facts change."""

import sys
from pathlib import Path

import pandas as pd

import seriation

graves = seriation.datasets.load("munsingen")
published = pd.Series(range(1, len(graves) + 1), graves.index)
shuffled = graves.sample(frac=1, random_state=0)
known = seriation.read_constraints(Path(__file__).with_name("munsingen_constraints.txt"), graves.index)


def tell(result, position):
    ends = [*result.order[:6], "...", *result.order[-6:]]
    print(f"  {' '.join(ends)}")
    print(f"  On average, a grave stands {(position - published).abs().mean():.1f} places from where Hodson put it.")


print(f"\nAt Münsingen, {len(graves)} Iron Age graves hold {graves.shape[1]} types of find.")
print("Hodson worked out their order, and we number them by it, from G1. Shuffled, can they be put back?")
print("\n1. From the finds alone, by putting graves with like finds side by side:", flush=True)
alone = seriation.seriate(shuffled)
tell(alone, max(alone.position, len(graves) + 1 - alone.position, key=published.corr))
print("  That is if you read it the right way round, for the finds cannot tell which end is the older.")

print(f"\n2. The excavator knows {len(known)} things more:")
print(*(f"  {constraint}" for constraint in known), sep="\n")
print("  (Braces hold a phase, 42..52 are places in the order, and a fact with a weight may give way.)", flush=True)

print("\n3. From the finds and that knowledge together:")
informed = seriation.seriate(shuffled, known)
tell(informed, informed.position)
print(f"  Facts broken: {len(informed.broken)}. The graves that no fact names have moved with those like them.")

doubt = seriation.stability(shuffled, known)
print("\n4. What to find out next: does {} come before {}? That answer would teach most.".format(*doubt.suggest(1)[0]))

report = Path(sys.argv[1] if sys.argv[1:] else "demo.html").resolve()
informed.report(report, stability=doubt)
print(f"\nThe whole order, with pictures and how sure each place is: {report.as_uri()}")
print("For your own data, start at docs/guides/cemetery.md.")
