using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>
/// Keeps a missed pin from the app's interceptors, which could suppress it as a concurrency conflict and leave history with no change behind it.
/// </summary>
internal sealed class MismatchInterceptor : SaveChangesInterceptor
{
    public override InterceptionResult ThrowingConcurrencyException(ConcurrencyExceptionEventData eventData, InterceptionResult result) =>
        eventData.Context?.GetService<IModificationCommandBatchFactory>() is PinningBatchFactory { IsPinning: true } ? throw eventData.Exception : result;

    public override ValueTask<InterceptionResult> ThrowingConcurrencyExceptionAsync(
        ConcurrencyExceptionEventData eventData, InterceptionResult result, CancellationToken cancellationToken = default) =>
            new(ThrowingConcurrencyException(eventData, result));
}
