from tests.servers import LTS, connect


def test_the_same_code_runs_the_lts_release(lts_server):
    with connect(lts_server) as driver:
        assert driver.get_server_info().agent == f"Neo4j/{LTS.version}"
