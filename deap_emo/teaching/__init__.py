"""Pictures and narrations of what the operators decide. A lesson calls the operator and only reports."""
