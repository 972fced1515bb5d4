"""Kinds of users' functions. Each lays out a `Sketch`, and returns a function and its outage."""
