"""Why a cell has its value: its precedents and the steps of its formula, in doubles and exactly."""
