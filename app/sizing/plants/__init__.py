"""One module for each kind of plant. It has

MODELS: tuple[type[Subsystem], ...]     it sizes a scenario that uses any of these
def size(scenario: Scenario, aims: Aims) -> Sizing
"""
