"""The public traffic networks, with their demand and their published equilibria."""

from typing import NamedTuple

import numpy as np
from support import public

import relaxpq as rq

NETWORKS = {
    "SiouxFalls": ("road/SiouxFalls_net.tntp", "traffic/SiouxFalls_trips.tntp"),
    "Anaheim": ("traffic/Anaheim_net.tntp", "traffic/Anaheim_trips.tntp"),
    "ChicagoSketch": ("traffic/ChicagoSketch_net.tntp", "traffic/ChicagoSketch_trips.tntp.gz"),
    "Berlin": ("road/berlin-center_net.tntp", "traffic/berlin-center_trips.tntp.gz"),
}
WITH_FLOWS = ("SiouxFalls", "Anaheim", "ChicagoSketch")


class Demand(NamedTuple):
    """In vertices, and in the order of the arguments of `link_loads`."""

    sources: np.ndarray
    targets: np.ndarray
    amounts: np.ndarray


class Flows(NamedTuple):
    """For each link, in the network file's order. The ends are ids."""

    sources: np.ndarray
    targets: np.ndarray
    volumes: np.ndarray
    costs: np.ndarray


def network(name, **options):
    return rq.read(public(NETWORKS[name][0]), **options)


def demand(name, graph):
    sources, targets, amounts = rq.read_demand(public(NETWORKS[name][1]))
    return Demand(graph.index_of(sources), graph.index_of(targets), amounts)


def published_flows(name):
    path = public(f"traffic/{name}_flow.tntp")
    sources, targets, volumes, costs = np.loadtxt(path, skiprows=1, unpack=True)
    return Flows(sources.astype(int), targets.astype(int), volumes, costs)
