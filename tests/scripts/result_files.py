"""Result files made by hand from the documented format, so that drawing is tested alone."""

import h5py
import numpy as np


def write_result(path, parameters=None, h=(0.1,), starts=((1, 1),), schemes=("euler", "rk4"),
                 equilibria=("P0", "P1", "P2"), title="A sweep"):
    """Every orbit is consistent and ends at equilibrium 0. Returns the open file, to be edited."""
    parameters = parameters or {}
    file = h5py.File(path, "w")
    file.attrs.update(format_version=1, dyncheck_version="0.1.0", complete=1, title=title)
    texts = {"scheme": schemes, "equilibrium": equilibria, "variable": "xyz"[:len(starts[0])]}
    for name, values in texts.items():
        file.create_dataset(name, data=list(values), dtype=h5py.string_dtype()).make_scale(name)
    for name, values in {**parameters, "h": h, "start": range(len(starts))}.items():
        file.create_dataset(name, data=np.array(values)).make_scale(name)
    file["start_state"] = np.array(starts, dtype=float)

    orbit, reference = ["scheme", *parameters, "h", "start"], [*parameters, "start"]
    for name, axes, value in [("behaviour", orbit, np.uint8(1)), ("verdict", orbit, np.uint8(1)),
                              ("attractor", orbit, np.int16(0)),
                              ("reference_behaviour", reference, np.uint8(1)),
                              ("reference_attractor", reference, np.int16(0))]:
        dataset = file.create_dataset(name, data=np.full([len(file[a]) for a in axes], value))
        for dimension, axis in zip(dataset.dims, axes):
            dimension.attach_scale(file[axis])
    return file
