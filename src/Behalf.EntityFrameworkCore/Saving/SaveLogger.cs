using System.Diagnostics;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Diagnostics.Internal;
using Microsoft.Extensions.Logging;

namespace Behalf.EntityFrameworkCore.Saving;

#pragma warning disable EF1001 // EF Core has no public way to leave one failure out of its log.

/// <summary>
/// EF Core's log of saves, less the refusals. Behalf logs each of those as a warning, and it is no error of the app's.
/// It also leaves out a missed pin, which the locked route reports if it is a conflict. Interceptors and diagnostic
/// listeners still learn of both.
/// </summary>
internal sealed class SaveLogger(
    ILoggerFactory loggers,
    ILoggingOptions options,
    DiagnosticSource source,
    LoggingDefinitions definitions,
    IDbContextLogger simpleLog,
    IInterceptors interceptors,
    ConflictWatch conflicts)
    : DiagnosticsLogger<DbLoggerCategory.Update>(
        loggers, options, source, definitions, new SimpleLog(simpleLog, conflicts), interceptors)
{
    private readonly ConflictWatch _conflicts = conflicts;

    public override ILogger Logger => field ??= new Log(base.Logger, _conflicts);

    private static bool IsMissedPin(EventId logged, ConflictWatch conflicts) =>
        conflicts.StopsAtMiss && logged == CoreEventId.OptimisticConcurrencyException;

    private sealed class Log(ILogger inner, ConflictWatch conflicts) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => inner.BeginScope(state);

        public bool IsEnabled(LogLevel logLevel) => inner.IsEnabled(logLevel);

        void ILogger.Log<TState>(
            LogLevel logLevel,
            EventId eventId,
            TState state,
            Exception? exception,
            Func<TState, Exception?, string> formatter)
        {
            if (exception is not AccessDeniedException && !IsMissedPin(eventId, conflicts))
            {
                inner.Log(logLevel, eventId, state, exception, formatter);
            }
        }
    }

    /// <summary>What <c>LogTo</c> writes.</summary>
    private sealed class SimpleLog(IDbContextLogger inner, ConflictWatch conflicts) : IDbContextLogger
    {
        public bool ShouldLog(EventId eventId, LogLevel logLevel) => inner.ShouldLog(eventId, logLevel);

        void IDbContextLogger.Log(EventData eventData)
        {
            if (eventData is not DbContextErrorEventData { Exception: AccessDeniedException }
                && !IsMissedPin(eventData.EventId, conflicts))
            {
                inner.Log(eventData);
            }
        }
    }
}
