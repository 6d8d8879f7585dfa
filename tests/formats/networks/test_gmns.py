import pandas as pd
import pytest

from tests.formats.networks.helpers import DEGREE_KM, LINKS, NODES, ends, gmns, noted, read, refused


def with_uses(*uses):
    rows = "".join(f'{number},001,NA,1,"{allowed}"\n' for number, allowed in enumerate(uses))
    return "link_id,from_node_id,to_node_id,directed,allowed_uses\n" + rows


def modes(network):
    return dict(network.links[["link", "mode"]].to_numpy())


def test_codes_and_directions_are_kept():
    links = read(gmns(), "net.zip").links.drop(columns=["time_h", "country", "kind"])
    assert links.to_numpy().tolist() == [
        ["a", "road", "001", "NA", 111.5, 80, 1, "Côte"],
        ["b", "road", "NA", "3", 120, 60, 0, ""],
    ]


def test_a_table_from_a_spreadsheet_gives_the_same():
    saved = LINKS.replace(",", ";").replace(".", ",").replace("NA;1", "NA;TRUE").replace("link_id", "LINK_ID")
    pd.testing.assert_frame_equal(read(gmns(link=saved.encode("utf-16"))).links, read(gmns()).links)


def test_the_config_gives_units_and_the_coordinate_system():
    nodes = f"node_id,x_coord,y_coord\n001,0,0\nNA,{DEGREE_KM * 1000},0\n3,{DEGREE_KM * 2000},0\n"
    links = LINKS.replace("111.5", "70").replace("120", "75")
    network = read(gmns(node=nodes, link=links, config="long_length,speed,crs\nmile,mph,EPSG:3857\n"))
    assert network.nodes["lon"].tolist() == pytest.approx([0, 1, 2])
    assert network.links.loc[0, ["length_km", "speed_kmh"]].tolist() == pytest.approx([112.65408, 128.74752])
    assert [problem.row for problem in refused(gmns(node=nodes))] == [None, 3, 4]
    assert "speed_unit" in refused(gmns(link=links, config=None))[0].cause
    assert len(read(gmns(config="Long length,speed,crs\nkm,NaN,4326.0\n")).links) == 2
    assert "furlong" in refused(gmns(config="long_length\nfurlong\n"))[0].cause


def test_a_missing_length_is_measured_along_the_geometry():
    links = """link_id,from_node_id,to_node_id,directed,dir_flag,geometry_id,geometry
a,001,NA,1,-1,,"LINESTRING (1 0, 2 0, 0 0)"
b,001,NA,1,1,g,
c,001,NA,1,1,,
"""
    network = read(gmns(link=links, geometry='geometry_id,geometry\ng,"LINESTRING (0 0, 3 0, 1 0)"\n'))
    assert (network.links["length_km"] / DEGREE_KM).tolist() == pytest.approx([3, 5, 1])
    assert ends(network)["a"] == ((0, 0), (1, 0))  # dir_flag tells only how the geometry is drawn


def test_uses_decide_the_modes():
    links = with_uses("WALK, BIKE", "motor", "auto", "rail, truck", "ALL", "light_rail")
    network = read(gmns(link=links, use_group='use_group,uses\nmotor,"auto, heavy"\nheavy,"truck, motor"\n'), "n")
    assert modes(network) == {"1": "road", "3": "rail", "road:3": "road", "4": "road"}
    assert noted(network, "closed to freight: 3 links")


def test_trucks_go_with_cars_where_no_link_names_them():
    network = read(gmns(link=with_uses("auto;bike", "walk")), "n")
    assert modes(network) == {"0": "road"}
    assert noted(network, "wherever cars are")
    assert "closed to freight" in refused(gmns(link=with_uses("walk")), "n")[1].cause


def test_links_with_no_uses_need_a_mode():
    data = gmns(link="link_id,from_node_id,to_node_id,facility_type\na,001,NA,\nb,001,NA,SIDEWALK\n")
    assert [(problem.row, "option mode" in problem.cause) for problem in refused(data, "n")] == [(2, True)]
    network = read(data, "n", mode="rail")
    assert modes(network) == {"a": "rail"}
    assert network.links["oneway"][0] == 1
    assert noted(network, "no field directed")


def test_all_faults_are_told_at_once_by_file_and_row():
    links = LINKS + "c,1,3,1,5,80,truck,\nd,NA,3,1,-5,80,truck,\na,NA,3,1,112,80,truck,\ne,NA,3,,112,80,truck,\n"
    problems = refused(gmns(node=NODES + "3,2,0\n4,,0\n5,0,north\n", link=links), "n.zip")
    assert [(problem.file.removeprefix("n.zip: "), problem.row, problem.column) for problem in problems] == [
        ("link.csv", 4, "from_node_id"),
        ("link.csv", 5, "length"),
        ("link.csv", 6, "link_id"),
        ("link.csv", 7, "directed"),
        ("node.csv", 5, "node_id"),
        ("node.csv", 6, "x_coord"),
        ("node.csv", 7, "y_coord"),
    ]


def test_missing_parts_are_named():
    assert "node table is missing" in refused(gmns(node=None))[0].cause
    assert "y_coord" in refused(gmns(node="node_id,x_coord\n1,1\n"))[0].cause
    assert "need their nodes" in refused(LINKS.encode())[0].cause
    assert refused(gmns(link=LINKS.splitlines()[0]))
    assert refused(gmns(node=NODES.splitlines()[0]))
