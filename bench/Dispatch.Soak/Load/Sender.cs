using System.Diagnostics;
using System.Net;

namespace Dispatch.Soak;

/// <summary>Sends calls, checks every response, and notes what became of each write.</summary>
public sealed class Sender(Findings findings, Outage outage, CancellationToken stop)
{
    private TimeSpan _lastWait = TimeSpan.FromMilliseconds(50);
    private int _answered;
    private int _abandoned;
    private int _failedInOutage;

    /// <summary>Returns the body if the call got the expected status, and otherwise null.</summary>
    public async Task<string?> SendAsync(Call call)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        if (call.IsAbandoned)
        {
            // Anywhere from before the server has read the request until after it has committed.
            patience.CancelAfter(_lastWait * 2 * Random.Shared.NextDouble());
        }

        long began = Stopwatch.GetTimestamp();
        try
        {
            using HttpRequestMessage request = call.ToRequest();
            using HttpResponseMessage response = await call.By.Http.SendAsync(request, patience.Token);
            _lastWait = Stopwatch.GetElapsedTime(began);
            return await JudgeAsync(call, response.StatusCode, await response.Content.ReadAsStringAsync(stop), began);
        }
        catch (OperationCanceledException) when (patience.IsCancellationRequested && !stop.IsCancellationRequested)
        {
            Interlocked.Increment(ref _abandoned);
        }
        catch (Exception failure) when (failure is HttpRequestException or TaskCanceledException && !stop.IsCancellationRequested)
        {
            await FailAsync(call, failure.Message, began);
        }

        return null;
    }

    /// <summary>Deletes the row that a write created, and notes what became of that.</summary>
    public async Task DeleteAsync(Employee by, string path, Write creation)
    {
        creation.Deletion = Outcome.Unknown;
        if (await SendAsync(new(by, HttpMethod.Delete, path, HttpStatusCode.NoContent)) is not null)
        {
            creation.Deletion = Outcome.Acknowledged;
        }
    }

    public override string ToString() => $"{_answered:N0} answered as expected, {_abandoned:N0} cancelled, {_failedInOutage:N0} failed in the outage";

    private async Task<string?> JudgeAsync(Call call, HttpStatusCode status, string body, long began)
    {
        ResponseCheck.Run(call, status, body, findings);
        if (status >= HttpStatusCode.InternalServerError)
        {
            await FailAsync(call, $"{status}", began);
            return null;
        }

        call.Write?.Outcome = status < HttpStatusCode.MultipleChoices ? Outcome.Acknowledged : Outcome.Refused;
        if (status != call.Expected)
        {
            findings.Add(call.Expected == HttpStatusCode.NotFound ? Fault.ForeignData : Fault.WrongAnswer, $"{call} got {status}, not {call.Expected}: {body[..Math.Min(body.Length, 400)]}");
            return null;
        }

        Interlocked.Increment(ref _answered);
        return body;
    }

    private async Task FailAsync(Call call, string failure, long began)
    {
        if (!outage.Excuses(began))
        {
            findings.Add(Fault.WrongAnswer, $"{call} failed while the database was up: {failure}");
            return;
        }

        // Otherwise quick failures would use up the run's requests.
        Interlocked.Increment(ref _failedInOutage);
        await Task.Delay(TimeSpan.FromMilliseconds(500), stop);
    }
}
