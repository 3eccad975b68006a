import json

from tests.networks import two_lines


def test_settings_in_the_url_are_accepted_with_a_warning(server):
    query = "?max_delay_s=60&options.seed=1&api_key=secret"
    accepted = server.call("POST", f"/v1/jobs{query}", json=two_lines())
    assert accepted.status_code == 202
    warnings = accepted.json()["warnings"]
    assert warnings == [
        '"max_delay_s" in the URL is ignored. Set limits.max_delay_s in the JSON body.',
        '"options.seed" in the URL is ignored. Set options.seed in the JSON body.',
        '"api_key" in the URL is ignored. Settings go in the JSON body.',
    ]
    job = server.ended(accepted.json()["id"])
    checked = server.call("POST", f"/v1/validate{query}", json=two_lines()).json()
    assert (
        job["warnings"] == server.result(job["id"])["warnings"] == checked["warnings"] == warnings
    )
    assert job["warning_details"] == checked["warning_details"]
    assert job["warning_details"][0]["code"] == "query_ignored"
    assert server.job(server.submit(two_lines()))["warnings"] == []


def warnings_of(reply):
    return json.loads(reply.headers.get("Lastlink-Warnings", "[]"))


def test_a_get_with_an_unknown_parameter_works_and_says_so(server):
    job = f"/v1/jobs/{server.ended(server.submit(two_lines()))['id']}"
    reply = server.call("GET", f"{job}/result?feilds=model&key=secret")
    assert reply.json() == server.call("GET", f"{job}/result").json()
    first, second = warnings_of(reply)
    assert first["detail"].endswith('"feilds", so it is ignored. Did you mean "fields"?')
    assert (second["code"], "secret" in second["detail"]) == ("unknown_parameter", False)
    assert warnings_of(server.call("GET", f"{job}/timetable.csv?fields=model"))
    for known in ("/v1/jobs?limit=1&status=failed", f"{job}?wait=0", f"{job}/result?fields=model"):
        assert not warnings_of(server.call("GET", known))

    crowded = server.call("GET", job, params={f"{'夜' * 20}{nth}": 1 for nth in range(15)})
    assert len(crowded.headers["Lastlink-Warnings"]) <= 1_000
    assert warnings_of(crowded)[-1]["code"] == "more_query_ignored"
