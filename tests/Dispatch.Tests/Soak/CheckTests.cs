using Dispatch.Soak;

namespace Dispatch.Tests;

public sealed class CheckTests
{
    [Theory]
    [InlineData(Call.Json, """{ "destination": "Firmtown3", "firmId": 3, "driverId": 7 }""", null)]
    [InlineData(Call.Json, """{ "destination": "Firmtown3", "firmId": 3, "driverId": 7, "cost": 1 }""", Fault.ForeignData)]
    [InlineData(Call.Json, """{ "items": [{ "destination": "Firmtown3", "firmId": 3, "driverId": null }] }""", Fault.ForeignData)]
    [InlineData(Call.Json, """{ "items": [{ "destination": "Firmtown3", "firmId": 1, "driverId": 7 }] }""", Fault.ForeignData)]
    [InlineData(Call.Json, """{ "items": [] }""", Fault.WrongAnswer)]
    [InlineData("text/html", "<td>Firmtown3</td><td>Firmtown4</td>", Fault.ForeignData)]
    [InlineData("text/html", "<td>Firmtown3</td><td>£12.00</td>", Fault.ForeignData)]
    [InlineData("text/html", """<a href="/deliveries/90">Firmtown3</a>""", null)]
    [InlineData("text/html", """<a href="/deliveries/9">Firmtown3</a>""", Fault.ForeignData)]
    public void A_response_may_show_a_driver_only_their_own(string format, string body, Fault? fault)
    {
        using var unused = new DispatchClient(new("http://127.0.0.1"));
        var driver = new Employee(Id: 7, Firm: 3, "driver", IsDriver: true, unused);
        var findings = new Findings();
        Call call = new(driver, HttpMethod.Get, "/deliveries", HttpStatusCode.OK) { Accept = format, Hidden = [new(9, Firm: 3, DriverId: 8, "")] };

        ResponseCheck.Run(call, HttpStatusCode.OK, body, findings);

        Assert.Equal(fault is { } expected ? [expected] : [], findings.Faults);
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(1, true)]
    public void Memory_may_rise_while_warming_up_but_not_afterwards(int leakPerSample, bool grows)
    {
        (MemoryWatch memory, Findings findings) = (new(), new());
        for (int sample = 0; sample < 100; sample++)
        {
            memory.Add((100 + (Math.Min(sample, 20) * 10) + (sample * leakPerSample)) << 20);
        }

        memory.Judge(MemoryWatch.FewestRequests, findings);

        Assert.Equal(grows ? [Fault.MemoryGrowth] : [], findings.Faults);
    }
}
