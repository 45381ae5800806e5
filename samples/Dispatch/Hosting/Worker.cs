namespace Dispatch;

/// <summary>A process that runs jobs and listens on no port.</summary>
public static class Worker
{
    public static IHost Build(string[] args)
    {
        HostApplicationBuilder builder = Host.CreateApplicationBuilder(new HostApplicationBuilderSettings { Args = args, ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddDispatch(builder.Configuration.Get<DispatchOptions>() ?? new());
        builder.Services.AddJobServer();
        return builder.Build();
    }
}
