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
