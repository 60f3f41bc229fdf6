def test_a_file_is_one_batch_and_adds_nothing_twice(service, incident):
    still = "{},{}".format(*incident.ground.degrees(2.5, 2.5))
    near, far = ("{},{}".format(*incident.ground.degrees(row, 2.5)) for row in (3.5, 6.5))
    content = (
        "time,from,sender lat,sender long,rx lat,rx long,rx snr,hop limit,payload\n"
        f"10:00:00,7,{near},{still},-2,0,seq 1\n"
        f"10:00:10,7,{near},{still},-2,0,hello\n"
        f"10:01:30,7,{far},{still},-15,0,seq 4\n"
    )
    incident.register("truck", 2.5, 2.5)

    def upload():
        files = {"files": ("rangetest.csv", content)}
        return service.http.post(f"{incident.path}/range-tests", files=files).json()

    first = upload()
    assert (first["added"], first["heard"], first["not_heard"]) == (4, 2, 2)
    assert first["unused"] == ["1 row (line 3): not a range-test packet", "other columns: 'time'"]
    assert {each["relay"] for each in incident.get("/radio-checks")["items"]} == {"truck"}
    assert upload()["added"] == 0
    assert incident.call("POST", f"/radio-checks/batches/{first['batch']}/undo") == {"undone": 4}
