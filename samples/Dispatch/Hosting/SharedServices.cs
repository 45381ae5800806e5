using Hangfire;
using Microsoft.AspNetCore.DataProtection.EntityFrameworkCore;

namespace Dispatch;

/// <summary>What the website and the workers have in common.</summary>
public static class SharedServices
{
    public static BehalfBuilder<Member> AddDispatch(this IServiceCollection services, DispatchOptions options)
    {
        services.AddSingleton(options);
        services.AddStorage(options);
        services.AddScoped<DeliveryJobs>();

        // begin-snippet: sample-add-behalf
        return services.AddBehalf<Member>()
            .Strict()
            .AddResolver<MemberResolver>()
            .AddPoliciesFrom(typeof(Member).Assembly)
            .Unprotected<DataProtectionKey>();
        // end-snippet
    }

    public static void AddJobServer(this IServiceCollection services) => services.AddHangfireServer(server =>
    {
        server.WorkerCount = 4;
        server.SchedulePollingInterval = TimeSpan.FromSeconds(2);
    });
}
