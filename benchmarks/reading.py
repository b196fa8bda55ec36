"""Reading takes time in proportion to the number of links, in every format.

Usage: python benchmarks/reading.py
"""

import json
import random
import tempfile
import time
from pathlib import Path

import networkx as nx
import openpyxl
import yaml

from exact_ssw import read_network

SIZES = (10_000, 100_000)
REPEATS = 3


def ring(links):
    """Nearly every link has a fidelity of its own, so that no cache of values helps."""
    draw = random.Random(0).randrange
    graph = nx.Graph()
    for i in range(links):
        graph.add_edge(f"p{i}", f"p{(i + 1) % links}", fidelity=draw(800_000, 10**6) / 10**6)
    return graph


def write_table(graph, path):
    rows = (f"{u},{v},{f}\n" for u, v, f in graph.edges(data="fidelity"))
    path.write_text("u,v,fidelity\n" + "".join(rows))


def write_workbook(graph, path):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in (("u", "v", "fidelity"), *graph.edges(data="fidelity")):
        sheet.append(row)
    book.save(path)


def write_node_link(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="edges")))


def write_squidasm(graph, path):
    links = [
        {"stack1": u, "stack2": v, "typ": "depolarise", "cfg": {"fidelity": f}}
        for u, v, f in graph.edges(data="fidelity")
    ]
    document = {"stacks": [{"name": name} for name in graph], "links": links}
    path.write_text(yaml.dump(document, Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper)))


WRITERS = {
    "csv": write_table,
    "xlsx": write_workbook,
    "gml": nx.write_gml,
    "graphml": nx.write_graphml,
    "json": write_node_link,
    "yaml": write_squidasm,
}


def seconds_to_read(path, links):
    start = time.process_time()
    network = read_network(path)
    seconds = time.process_time() - start
    if len(network.links) != links:
        raise SystemExit(f"{path.name}: read {len(network.links)} links of {links}")
    return seconds


def main():
    print(f"CPU seconds, the best of {REPEATS} runs\n")
    print(f"| Format | {SIZES[0]:,} links | {SIZES[1]:,} links | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for suffix, write in WRITERS.items():
            path, times = Path(folder, f"ring.{suffix}"), []
            for links in SIZES:
                write(ring(links), path)
                times.append(min(seconds_to_read(path, links) for _ in range(REPEATS)))
            small, large = times
            print(f"| {suffix} | {small:.2f} | {large:.2f} | {large / small:.1f} |", flush=True)


if __name__ == "__main__":
    main()
