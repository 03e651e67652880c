"""Which drawing suits a model."""

from fitrel.report.charts import Diagram
from fitrel.system.definition.definition import Definition
from fitrel.system.pictures.blocks import block_diagram
from fitrel.system.pictures.fault_tree import fault_tree
from fitrel.system.pictures.graphs import network_diagram, state_diagram


def picture(definition: Definition) -> Diagram | None:
    """None if the model is too large for a drawing to help."""
    structure = definition.structure
    if structure is None:
        return (
            state_diagram(definition.written, definition.has_rewards)
            if definition.written
            else None
        )
    if structure.edges:
        return network_diagram(structure.edges)
    return fault_tree(structure) if structure.is_fault_tree else block_diagram(structure)
