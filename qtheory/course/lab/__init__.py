"""JupyterLab on a course folder, for study and for lectures."""
