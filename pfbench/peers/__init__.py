"""Other tools as methods. Each gets our admittances, injections, start and tolerance.

Only the call of its Newton routine is timed, and the runner checks the voltages that come back.
"""
