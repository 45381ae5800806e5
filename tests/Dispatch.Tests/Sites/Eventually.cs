namespace Dispatch.Tests;

public static class Eventually
{
    /// <summary>Waits for a condition. The limit only keeps a broken test from hanging.</summary>
    public static async Task HoldsAsync(Func<Task<bool>> condition)
    {
        using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(8));
        while (!await condition())
        {
            await Task.Delay(100, limit.Token);
        }
    }
}
