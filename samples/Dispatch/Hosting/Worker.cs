namespace Dispatch;

/// <summary>A process that runs jobs and listens on no port.</summary>
public static class Worker
{
    public static async Task<IHost> CreateAsync(string[] args)
    {
        HostApplicationBuilder builder = Host.CreateApplicationBuilder(
            new HostApplicationBuilderSettings { Args = args, ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddDispatch(builder.Configuration.Get<DispatchOptions>() ?? new());
        builder.Services.AddJobServer();

        IHost host = builder.Build();
        await Storage.PrepareAsync(host.Services);
        return host;
    }
}
