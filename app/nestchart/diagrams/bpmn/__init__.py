"""The BPMN view."""
