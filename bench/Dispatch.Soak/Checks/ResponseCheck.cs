using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Dispatch.Soak;

/// <summary>Looks through a response, whatever its status and format, for anything that its reader may not see.</summary>
public static partial class ResponseCheck
{
    public static void Run(Call call, HttpStatusCode status, string body, Findings findings)
    {
        Employee me = call.By;
        bool isTracking = call.Path.StartsWith("/track/", StringComparison.Ordinal);
        if (Town().Matches(body).FirstOrDefault(town => isTracking || town.Groups[1].Value != $"{me.Firm}") is { } foreign)
        {
            findings.Add(Fault.ForeignData, $"{call} shows {foreign.Value}.");
        }

        if (status != HttpStatusCode.OK)
        {
            return;
        }

        if ((me.IsDriver || isTracking) && Cost().IsMatch(body))
        {
            findings.Add(Fault.ForeignData, $"{call} shows a cost.");
        }

        if (call.Hidden.FirstOrDefault(order => body.Contains($"\"/deliveries/{order.Id}\"", StringComparison.Ordinal)) is { } linked)
        {
            findings.Add(Fault.ForeignData, $"{call} links to delivery {linked.Id}.");
        }

        if (call.Accept == Call.Json && !isTracking)
        {
            CheckRows(call, body, findings);
        }

        // An answer that shows nothing would pass every check above.
        if (!isTracking && AlwaysFilled().IsMatch(call.Path) && !Town().IsMatch(body))
        {
            findings.Add(Fault.WrongAnswer, $"{call} shows no delivery.");
        }
    }

    private static void CheckRows(Call call, string body, Findings findings)
    {
        using JsonDocument json = JsonDocument.Parse(body);
        IEnumerable<JsonElement> rows = json.RootElement.TryGetProperty("items", out JsonElement items) ? items.EnumerateArray() : [json.RootElement];
        foreach (JsonElement row in rows.Where(row => row.TryGetProperty("destination", out _)))
        {
            if (row.GetProperty("firmId").GetInt32() != call.By.Firm || (call.By.IsDriver && row.GetProperty("driverId").GetRawText() != $"{call.By.Id}"))
            {
                findings.Add(Fault.ForeignData, $"{call} shows the delivery to {row.GetProperty("destination")}.");
            }
        }
    }

    [GeneratedRegex(@"Firmtown(\d+)")]
    private static partial Regex Town();

    [GeneratedRegex("\"cost\":|\"field\":\"Cost\"|<cost>|£|<span>Cost</span>")]
    private static partial Regex Cost();

    [GeneratedRegex(@"^/deliveries(/\d+)?$")]
    private static partial Regex AlwaysFilled();
}
