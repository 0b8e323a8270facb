"""What every layer speaks of: routes, the state graph, the fleet and the parameters."""
