"""Outage problems whose answers are known without sampling, to judge the estimator by."""
