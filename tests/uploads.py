"""Files for the tests of uploads."""


def squares(**spans):
    """Zones one degree high on the equator, each from one longitude to another."""
    features = [
        {
            "type": "Feature",
            "properties": {"zone": code, "country": "IT"},
            "geometry": {"type": "Polygon", "coordinates": [[[west, 0], [east, 0], [east, 1], [west, 1], [west, 0]]]},
        }
        for code, (west, east) in spans.items()
    ]
    return {"type": "FeatureCollection", "features": features}
