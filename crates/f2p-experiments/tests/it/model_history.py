"""Runs the independent NumPy model of F2P on the JSON problem given on stdin."""

import importlib
import json
import sys

import numpy as np

sys.dont_write_bytecode = True
sys.path.insert(0, sys.argv[1])
model = importlib.import_module("model")

problem = json.load(sys.stdin)
case = problem["parameters"]
history = model.f2p(
    np.array(problem["diagonal"]),
    np.array(problem["start"]),
    problem["mu"],
    *case["interval"],
    case["radius"],
    case["num_cmp"],
    case["max_it"],
    case["method"],
)
json.dump([[list(residuals), steps] for _, residuals, steps in history], sys.stdout)
